#!/bin/sh
# Run a command in the environment that `make test-openquake` sets up, or in the one that ENGINE_ENV names.
#   with_engine.sh COMMAND [ARGUMENT...]
#   with_engine.sh --check                  whether a namespace can be made
# The engine's receiver of results listens on every interface, and no setting changes that, so the command gets a network
# namespace that has only loopback. If none can be made, the command is not run.
set -eu

as_root=--map-root-user
unshare --net true 2>/dev/null && as_root=
inside='PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec "$@"'
[ "$1" = --check ] && exec unshare --net $as_root sh -c "$inside" sh true

environment=$(cd "${ENGINE_ENV:-$(dirname "$0")/../build/openquake}" && pwd)
export PATH="$environment/bin:$PATH"
export HOME="$environment"  # the engine keeps its database and results in ~/oqdata
export CI=1                 # turns off its version check
unset OQ_DATADIR OQ_DATABASE OQ_CONFIG_FILE
exec unshare --net $as_root sh -c "$inside" sh "$@"
