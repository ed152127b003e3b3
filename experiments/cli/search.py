"""`outrook search`."""

from experiments.cli import options


def search(
    polygon: options.PolygonFile,
    pursuer: options.Pursuer = "auto",
    evader: options.Evader = "all",
    budget: options.Budget = None,
    seed: options.Seed = 0,
    capture_radius: options.CaptureRadius = 1.0,
    max_rounds: options.MaxRounds = None,
    enforce: options.Enforce = None,
    policy: options.Policy = None,
    scale: options.Scale = None,
    simplify: options.Simplify = None,
    feature: options.Feature = None,
    center: options.Center = None,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.Out = None,
    resume: options.Resume = False,
    corpus: options.Corpus = None,
    as_json: options.Json = False,
) -> None:
    """Attack one pursuer in one polygon."""
    shape = options.read_polygon(polygon, scale, simplify, feature, center)

    import experiments
    from experiments.cli.terminal import conclude, watching

    with watching() as progress:
        run = experiments.search(
            shape,
            pursuer,
            evader=evader,
            budget=budget,
            seed=seed,
            capture_radius=capture_radius,
            max_rounds=max_rounds,
            enforce=enforce or (),
            policy=policy,
            workers=workers,
            ray_address=ray_address,
            out=out,
            resume=resume,
            corpus=corpus,
            progress=progress,
        )
    conclude(run, as_json)
