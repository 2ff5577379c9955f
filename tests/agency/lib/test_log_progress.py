import queue

import pytest
from django.core.management import CommandError, call_command

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from agency.lib.progress import stage_lines


class Working(StopcheckCommand):
    needs_database = False
    fails = False

    def run(self, **options):
        with self.progress() as progress:
            for stage in ("Reading", "Reading", "Saving", "Reading"):
                progress(0.5, stage)
            if self.fails:
                raise InputError("No such line.")


def test_a_log_gets_each_stage_once(capsys):
    call_command(Working())
    assert capsys.readouterr() == ("", "Reading\nSaving\n")


def test_a_prompt_refusal_is_all_that_a_log_gets(capsys):
    command = Working()
    command.fails = True
    with pytest.raises(CommandError, match="No such line"):
        call_command(command)
    assert capsys.readouterr() == ("", "")


def test_long_work_is_logged_while_it_runs():
    lines = queue.Queue()
    with stage_lines(lines.put, quiet_seconds=0.01) as progress:
        progress(0, "Preparing")
        assert lines.get(timeout=30) == "Preparing"
        progress(0.5, "Solving")
        assert lines.get_nowait() == "Solving"
    assert lines.empty()
