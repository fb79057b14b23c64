"""The `coughmark` program. A command's module is imported only when that command runs."""

import gc
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from annotator.cli import commands
from annotator.model.errors import CoughmarkError, file_error

_WINDOW_COMMAND = "open"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return command_names()

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in command_names():
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        command.name = cmd_name
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0] not in command_names() and _names_a_study(args[0])):
            args = [_WINDOW_COMMAND, *args]
        return super().parse_args(ctx, args)


def command_names() -> list[str]:
    modules = pkgutil.iter_modules(commands.__path__)
    return sorted(module.name.replace("_", "-") for module in modules)


def _names_a_study(argument: str) -> bool:
    """A bare word that names no file is more likely a mistyped command."""
    path = Path(argument)
    looks_like_a_file = path.suffix or path.exists() or Path(f"{path}.coughmark").exists()
    return not argument.startswith("-") and bool(looks_like_a_file)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="coughmark")
def program() -> None:
    """Segment, review and measure cough recordings.

    With no command, `coughmark [STUDY]` opens the window.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        status = program.main(arguments, "coughmark", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        return _fail("stopped", 130)
    except BrokenPipeError:
        # The reader has gone, as `head` does; Python's own last flush must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except CoughmarkError as error:
        return _fail(str(error), 1)
    except OSError as error:
        return _fail(str(file_error(error.filename or "output", error)), 1)
    except Exception as error:
        from annotator.workflows.log import log_unexpected

        return _fail(log_unexpected(error), 70)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    click.echo(f"coughmark: {' '.join(message.split())}", err=True)
    return status


def collect_garbage_less_often() -> None:
    """By default a third of the time for a large study goes on scanning its records again."""
    gc.set_threshold(50_000)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    collect_garbage_less_often()
    sys.exit(run())
