import json
from dataclasses import fields
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from contracts.game import BOLOGNA, Equilibrium, InvalidParameter, Limits, PaperGame, Parameters, equilibrium, optimum
from contracts.terms.wording import REGIMES, figure


class Command(StopcheckCommand):
    help = gettext_lazy("Shows the equilibrium for two fines, or for the best ones. The defaults are Bologna's.")
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        options = {
            "reported_fine": _("f: the fine for a miss that the operator reports"),
            "hidden_fine": _("F: the fine for a miss that it is caught hiding"),
            "alpha": _("a control budget b checks the share k * b^alpha of the runs"),
            "k": _("see --alpha"),
            "beta": _("an investment b gets the share 1 - exp(-beta * b) of the runs made"),
            "welfare_loss": _("what passengers lose by one missed run"),
            "retender_cost": _("C: the cost of tendering again"),
            "risk_exponent": _("the risk of bankruptcy is ((F - safe fine) / (C - safe fine)) to this power"),
            "safe_fine": _("the fine that the operator can always pay"),
            "max_hidden_fine": _("for the best fines: the largest F"),
            "max_risk": _("for the best fines: the largest risk of bankruptcy, from 0 to 1"),
            "max_budget": _("for the best fines: the largest control budget per run"),
            "min_quality": _("for the best fines: the least share of runs made, from 0 to 1"),
        }
        for name, purpose in options.items():
            default = getattr(BOLOGNA, name, None)
            note = "" if default is None else " " + _("(default: %(value)g)") % {"value": default}
            parser.add_argument(_flag(name), type=float, default=default, metavar="X", help=purpose + note)
        parser.add_argument("--json", action="store_true", help=_("write the result as JSON"))

    def run(self, **options: Any) -> None:
        try:
            play = _play(options)
        except InvalidParameter as error:
            raise InputError(f"{_flag(error.field)}: {error.cause}") from error
        self.stdout.write(json.dumps(play.to_json()) if options["json"] else _table(play))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _play(options: dict[str, Any]) -> Equilibrium:
    game = PaperGame(Parameters(**{field.name: options[field.name] for field in fields(Parameters)}))
    limits = Limits(**{field.name: options[field.name] for field in fields(Limits)})
    reported_fine, hidden_fine = options["reported_fine"], options["hidden_fine"]
    if reported_fine is None and hidden_fine is None:
        return optimum(game, limits)
    if reported_fine is None or hidden_fine is None:
        raise InputError(_("Give both --reported-fine and --hidden-fine, or neither to find the best fines."))
    if limits:
        raise InputError(_("Limits apply to the search for the best fines. Leave out the limits or the two fines."))
    return equilibrium(game, reported_fine, hidden_fine)


def _table(play: Equilibrium) -> str:
    rows = [
        (_("Fine for a reported miss"), "f", figure(play.reported_fine, 2)),
        (_("Fine for a hidden miss"), "F", figure(play.hidden_fine, 2)),
        (_("Operator's spending per run"), "b_op", figure(play.investment, 2)),
        (_("Runs made"), "q", f"{play.quality:.2%}"),
        (_("Control budget per run"), "b_a", figure(play.budget, 4)),
        (_("Runs checked"), "p", f"{play.checked:.3%}"),
        (_("Misses reported"), "t", f"{play.honesty:.2%}"),
        (_("Risk of bankruptcy when caught"), "r", f"{play.risk:.2%}"),
        (_("Agency's utility per run"), "", figure(play.agency_utility, 4)),
    ]
    width = max(len(label) for label, _symbol, _value in rows)
    lines = [f"{label:<{width}}  {symbol:<4} {value:>14}" for label, symbol, value in rows]
    return "\n".join([*lines, "", f"{REGIMES[play.regime].name} ({play.regime}). {REGIMES[play.regime].meaning}"])
