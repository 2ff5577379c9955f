"""Make or update the Python environment of bin/start and bin/test. Arguments: its folder, then any extras."""

import fcntl
import hashlib
import json
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def fingerprint() -> str:
    """Changes when the environment would: other pins or requirements, or a checkout that has moved."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    facts = [str(ROOT), project, (ROOT / "constraints.txt").read_text()]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, stdout=sys.stderr, cwd=ROOT).returncode == 0
    except OSError:
        return False


def prepare(folder: Path, extras: set[str]) -> None:
    python, stamp = folder / "bin" / "python", folder / "installed.txt"
    installed = set(stamp.read_text().split()) if stamp.exists() and python.exists() else set()
    wanted = {fingerprint(), *extras}
    if wanted <= installed:
        return
    print(f"Installing Stopcheck's libraries in {folder}. This takes a minute or two, once.", file=sys.stderr)
    stamp.unlink(missing_ok=True)
    if not installed:
        for link in folder.glob("bin/python*"):  # they may point to a Python that is gone
            link.unlink()
        if not succeeds(sys.executable, "-m", "venv", folder):
            sys.exit("Error: Python could not make an environment. On Debian and Ubuntu, install python3-venv.")
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    if not succeeds(*pip, "--constraint", "constraints.txt", "--editable", project):
        sys.exit("Error: the libraries could not be installed. Mend the cause above, and run this again.")
    if sys.dont_write_bytecode:  # first use would then keep nothing, and each command start several times slower
        # Unlike pip, this uses every core and skips the libraries' own tests.
        compiler = [python, "-m", "compileall", "-qq", "-j0", "-x", r"[/\\]tests[/\\]", folder / "lib"]
        subprocess.run(compiler, capture_output=True)
    stamp.write_text("\n".join(sorted(wanted | installed if fingerprint() in installed else wanted)))


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "install.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            prepare(folder, set(sys.argv[2:]))
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. STOPCHECK_VENV can name another folder.")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
