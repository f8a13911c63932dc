#!/bin/sh
# Starts Ensemble on macOS and Linux: finds uv, which finds Python, which runs start.py.
set -eu
here=$(cd "$(dirname "$0")" && pwd)

refuse() {
    printf '%s\n' "$1" >&2
    exit 1
}

fetch() {
    if command -v curl >/dev/null; then curl -LsSf "$1"; else wget -qO- "$1"; fi
}

case $(uname -s) in
Darwin)
    # Under Rosetta, uname would take an Apple chip for an Intel one.
    [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ] ||
        refuse "Ensemble cannot run on a Mac with an Intel processor. It needs an M1 or later."
    [ "$(sw_vers -productVersion | cut -d . -f 1)" -ge 14 ] ||
        refuse "Ensemble needs macOS 14 or later. Update this Mac, and try again."
    programs="$HOME/Library/Application Support"
    python=cpython-3.12-macos-aarch64-none
    ;;
Linux)
    [ "$(uname -m)" = x86_64 ] ||
        refuse "Ensemble cannot run on this computer. On Linux it needs a 64-bit Intel or AMD processor."
    programs=${XDG_DATA_HOME:-$HOME/.local/share}
    python=cpython-3.12-linux-x86_64-gnu
    ;;
*) refuse "Ensemble runs on Windows, macOS and Linux. On Windows, open Ensemble-Windows.cmd." ;;
esac

export ENSEMBLE_PROGRAM="${ENSEMBLE_PROGRAM:-$programs/ensemble-program}"
export UV_CACHE_DIR="${UV_CACHE_DIR:-$ENSEMBLE_PROGRAM/cache}"
export UV_PYTHON_INSTALL_DIR="$ENSEMBLE_PROGRAM/python"
export UV_PYTHON="${UV_PYTHON:-$python}"
export UV_PYTHON_PREFERENCE="${UV_PYTHON_PREFERENCE:-only-managed}"
export UV_NO_CONFIG=1 UV_SYSTEM_CERTS=1
unset PYTHONHOME PYTHONPATH
uv=${ENSEMBLE_UV:-$ENSEMBLE_PROGRAM/uv/uv}

if ! "$uv" --version >/dev/null 2>&1; then
    echo "Fetching uv, which sets Ensemble up."
    fetch https://astral.sh/uv/0.13.15/install.sh | UV_UNMANAGED_INSTALL="$ENSEMBLE_PROGRAM/uv" sh
    [ -x "$uv" ] || refuse "The first start needs the internet. Connect, and open Ensemble again."
fi
exec "$uv" run --no-project --isolated "$here/start.py" "$@"
