"""A model that was trained in the PettingZoo environment and saved beside this file, as a pursuer."""

from pathlib import Path

from stable_baselines3 import PPO

from envs.controls import Controls


class Trained:
    constants = ("controls", "model")

    def __init__(self, polygon):
        self.controls, self.lead = Controls(polygon), None
        self.model = PPO.load(Path(__file__).with_name("pursuer.zip"), device="cpu")

    def start(self):
        return self.controls.start

    def move(self, seen):
        self.lead = seen.evader or seen.evader_before or self.lead
        observation = self.controls.observe(seen, self.lead)
        return self.controls.target(seen, self.model.predict(observation, deterministic=True)[0])
