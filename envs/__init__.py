"""The game as one compiled step, and its Gymnasium faces (docs/reference/environment.md).

Importing this package registers `Outrook/Evader-v0`. Nothing is compiled until an environment is made.
"""

import gymnasium

ENVIRONMENT_ID = "Outrook/Evader-v0"

gymnasium.register(
    ENVIRONMENT_ID, entry_point="envs.scalar:EvaderEnv", vector_entry_point="envs.vector:EvaderVectorEnv"
)
