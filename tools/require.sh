#!/bin/sh
# Install a missing tool from the system's packages, or print the one command that would.
#   require.sh gfortran
#   require.sh python PYTHON     its venv module and headers, which some systems package apart
set -eu

if [ "$1" = gfortran ]; then
  command -v "${FC:-gfortran}" >/dev/null && exit 0
  what=gfortran apt=gfortran dnf=gcc-gfortran zypper=gcc-fortran pacman=gcc-fortran apk=gfortran brew=gcc
else
  "$2" -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rupdir needs Python 3.11 or later: make PYTHON=...")'
  "$2" -c 'import ensurepip, os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null && exit 0
  what="Python's venv module or headers" apt="python3-venv python3-dev" dnf=python3-devel zypper=python3-devel
  pacman=python apk=python3-dev brew=python
fi

has() { command -v "$1" >/dev/null; }
if has apt-get; then install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $apt"
elif has dnf; then install="dnf install -y $dnf"
elif has zypper; then install="zypper --non-interactive install $zypper"
elif has pacman; then install="pacman -S --noconfirm $pacman"
elif has apk; then install="apk add $apk"
elif has brew; then exec brew install "$brew"
else
  echo "Missing: $what. Install it with your system's package manager, then run make again." >&2
  exit 1
fi

if [ "$(id -u)" = 0 ]; then
  echo "Installing $what" >&2
  sh -c "$install"
elif has sudo && sudo -n true 2>/dev/null; then
  echo "Installing $what" >&2
  sudo -n sh -c "$install"
else
  printf 'Missing: %s. Run this, then make again:\n\n    sudo sh -c "%s"\n\n' "$what" "$install" >&2
  exit 1
fi
