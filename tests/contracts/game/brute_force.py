"""The game from its two payoffs alone, on grids. It shares no formula with the product."""

import math
import random

import numpy as np

from contracts.game import Parameters


def log_uniform(generator, least, most):
    return math.exp(generator.uniform(math.log(least), math.log(most)))


def random_game(seed):
    """Parameters far from Bologna's, and a generator to go on with."""
    generator = random.Random(seed)
    cost = log_uniform(generator, 30, 1e6)
    parameters = Parameters(
        alpha=generator.uniform(0.1, 0.95),
        k=log_uniform(generator, 0.003, 5),
        beta=log_uniform(generator, 0.01, 1),
        welfare_loss=log_uniform(generator, 0.3, 1000),
        retender_cost=cost,
        risk_exponent=generator.choice([2, 2, 1.3, 4]),
        safe_fine=generator.choice([0, 0, 0.2 * cost]),
    )
    return parameters, generator


def random_fines(parameters, generator):
    hidden = parameters.retender_cost * generator.choice([log_uniform(generator, 1e-3, 0.99), 0.9999])
    return hidden * generator.choice([1, log_uniform(generator, 1e-4, 1), log_uniform(generator, 1e-2, 1)]), hidden


class Payoffs:
    def __init__(self, parameters, reported_fine, hidden_fine):
        self.given, self.reported, self.hidden = parameters, reported_fine, hidden_fine
        cost, safe = parameters.retender_cost, parameters.safe_fine
        self.net = hidden_fine - cost * (max(0, hidden_fine - safe) / (cost - safe)) ** parameters.risk_exponent

    def missed(self, investment):
        return np.exp(-self.given.beta * investment)

    def checked(self, budget):
        return np.minimum(1, self.given.k * budget**self.given.alpha)

    def operator(self, investment, honesty, budget):
        fine = honesty * self.reported + (1 - honesty) * self.checked(budget) * self.hidden
        return -self.missed(investment) * fine - investment

    def agency(self, investment, honesty, budget):
        income = honesty * self.reported + (1 - honesty) * self.checked(budget) * self.net
        return self.missed(investment) * (income - self.given.welfare_loss) - budget

    def best_budget(self, investment, honesty):
        """The agency's best reply to each investment, by ternary search on its payoff."""
        low, high = np.full(np.shape(investment), -200.0), np.full(np.shape(investment), math.log(self.hidden))

        def gain(x):
            return self.missed(investment) * (1 - honesty) * self.checked(np.exp(x)) * self.net - np.exp(x)

        for _ in range(70):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            rises = gain(left) < gain(right)
            low, high = np.where(rises, left, low), np.where(rises, high, right)
        return np.exp(low)

    def operator_after(self, investment):
        """Its payoff once the last stage has played out: it hides all if that pays against the best reply to it."""
        budget = self.best_budget(investment, 0)
        return np.maximum(self.operator(investment, 0, budget), self.operator(investment, 1, budget))
