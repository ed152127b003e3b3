"""`outrook search`."""

from experiments.cli import options


def search(
    polygon: options.PolygonFile,
    *,
    pursuer: options.Pursuer = "auto",
    evader: options.Evader = "all",
    seed: options.Seed = 0,
    attack: options.Attack,
    rules: options.Rules,
    reading: options.Reading,
    running: options.Running,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Attack one pursuer in one map."""
    shape = reading.load(polygon)

    import experiments
    from experiments.cli.terminal import conclude, watching

    given = attack.given() | rules.given() | running.given()
    with watching() as progress:
        run = experiments.search(shape, pursuer, evader=evader, seed=seed, progress=progress, **given)
    conclude(run, as_json, verbose)
