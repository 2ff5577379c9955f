"""The contract game: parameters in, equilibrium out. All money is per planned service."""

from contracts.game.assumptions import Assumptions
from contracts.game.curves import Game, NumericalGame, PaperGame
from contracts.game.equilibrium import Equilibrium, Regime, equilibrium
from contracts.game.optimum import LimitsUnmet, in_cents, optimum
from contracts.game.parameters import BOLOGNA, InvalidParameter, Limits, Parameters

__all__ = [
    "BOLOGNA",
    "Assumptions",
    "Equilibrium",
    "Game",
    "InvalidParameter",
    "Limits",
    "LimitsUnmet",
    "NumericalGame",
    "PaperGame",
    "Parameters",
    "Regime",
    "equilibrium",
    "in_cents",
    "optimum",
]
