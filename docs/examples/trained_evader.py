"""A model that Stable-Baselines3 trained in the environment and saved beside this file, as an evader."""

from pathlib import Path

from stable_baselines3 import PPO


class Trained:
    def __init__(self, polygon):
        self.model = PPO.load(Path(__file__).with_name("model.zip"), device="cpu")

    def start(self, pursuer):
        return None  # a new start for each game

    def move(self, seen):
        return self.model.predict(seen.observation)[0]
