#!/bin/sh
# Double-click this file to start Ensemble on a Mac.
exec sh "$(dirname "$0")/launcher/start.sh" "$@"
