# Shared by bin/start, bin/test and .ci/run, which set $root first.

venv=${STOPCHECK_VENV:-$root/.venv}
[[ $venv = /* ]] || venv=$PWD/$venv

# The system's own Python, if it can make an environment. It is an optimised build, and one from pyenv is a third slower.
system_python() {
  local python
  for python in /usr/bin/python3.{13,12,11}; do
    "$python" -c 'import ensurepip' 2>/dev/null && echo "$python" && return
  done
}

# Makes $venv hold Stopcheck and the named extras, at the pinned versions.
prepare_environment() {
  local python
  # The versions that the pins are known to suit come before whatever python3 is.
  for python in "${PYTHON:-}" "$(system_python)" python3.13 python3.12 python3.11 python3 python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$python" "$root/bin/_environment.py" "$venv" "$@"
      return
    fi
  done
  echo "Error: Stopcheck needs Python 3.11 or later. Install it, or set PYTHON to where it is." >&2
  return 1
}
