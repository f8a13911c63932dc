#!/bin/sh
# Double-click this file, or choose "Run as a Program", to start Ensemble on Linux.

# A file manager gives it no window in which to show its progress, so it opens one.
if [ ! -t 1 ] && [ $# = 0 ] && [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
    for terminal in gnome-terminal:-- ptyxis:-- konsole:-e xfce4-terminal:-x x-terminal-emulator:-e xterm:-e; do
        if command -v "${terminal%:*}" >/dev/null; then
            exec "${terminal%:*}" "${terminal#*:}" sh "$(readlink -f "$0")"
        fi
    done
fi

sh "$(dirname "$(readlink -f "$0")")/launcher/start.sh" "$@" && exit
if [ -t 0 ]; then
    echo "Press Enter to close this window."
    read -r _
fi
exit 1
