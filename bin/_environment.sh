# Shared by bin/start, bin/test and .ci/run, which set $root first.

venv=${STOPCHECK_VENV:-$root/.venv}
[[ $venv = /* ]] || venv=$PWD/$venv

# Makes $venv hold Stopcheck and the named extras, at the pinned versions.
prepare_environment() {
  local python
  # The versions that the pins are known to suit come before whatever python3 is.
  for python in "${PYTHON:-}" python3.13 python3.12 python3.11 python3 python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$python" "$root/bin/_environment.py" "$venv" "$@"
      return
    fi
  done
  echo "Error: Stopcheck needs Python 3.11 or later. Install it, or set PYTHON to where it is." >&2
  return 1
}
