"""What the steps of column generation share."""

from concurrent.futures import Executor
from dataclasses import dataclass

from routing.cdp.bound.memory import Memory
from routing.cdp.bound.network import Ticks
from routing.cdp.bound.rows import Rows
from routing.cdp.options import Options


@dataclass(frozen=True)
class Parts:
    options: Options
    ticks: Ticks
    memory: Memory
    rows: Rows
    threads: Executor
