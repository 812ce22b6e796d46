#!/bin/bash
# Installs or upgrades the kiosk on 64-bit Raspberry Pi OS (Bookworm or Trixie). Records and configuration are kept.
set -euo pipefail

usage() {
    cat <<EOF
usage: sudo $0 [--screen] [--wheels FOLDER] [--root FOLDER]
  --screen         open the screen full-size when the desktop starts
  --wheels FOLDER  install from these wheels, with no network (see make-wheels.sh)
  --root FOLDER    only lay the files out under FOLDER; leave users, packages and services alone
EOF
    exit "$1"
}
fail() { echo "install.sh: $*" >&2; exit 1; }

here=$(dirname "$(readlink -f "$0")")
screen='' wheels='' root=''
while [ $# -gt 0 ]; do
    case $1 in
        --screen) screen=yes ;;
        --wheels) [ -d "${2:-}" ] || fail "--wheels needs a folder"; wheels=$(readlink -f "$2"); shift ;;
        --root) [ -n "${2:-}" ] || usage 2; root=$(readlink -m "$2"); shift ;;
        -h | --help) usage 0 ;;
        *) usage 2 ;;
    esac
    shift
done
python=${PYTHON:-/usr/bin/python3}
[ -n "$root" ] || [ "$(id -u)" = 0 ] || fail "run this with sudo"
[ "$("$python" -c 'import sys; print(sys.maxsize > 2**32 and sys.version_info >= (3, 11))')" = True ] ||
    fail "Warraq needs the 64-bit Raspberry Pi OS, Bookworm or later"

if [ -z "$root" ]; then
    if [ -z "$wheels" ]; then
        apt-get update -qq
        apt-get install -y -qq python3-venv python3-evdev
        apt-get install -y -qq --no-install-recommends python3-picamera2 || echo "no picamera2: only USB cameras will work" >&2
    fi
    getent group input >/dev/null || groupadd --system input
    id warraq >/dev/null 2>&1 || useradd --system --user-group --home-dir /var/lib/warraq --shell /usr/sbin/nologin warraq
    usermod --append --groups video,input warraq
    install -d -m 700 -o warraq -g warraq /var/lib/warraq
fi

# Each version gets its own environment, and is switched to only once it has read a page.
umask 022
base=$root/opt/warraq
mkdir -p "$base"
fresh=$(mktemp -d "$base/venv-XXXXXX")
chmod 755 "$fresh"
trap 'rm -rf "$fresh"' EXIT
"$python" -m venv --system-site-packages "$fresh"
# picamera2 comes from apt, and breaks under another major version of numpy than apt's.
pins=(--constraint "$here/versions-numpy2.txt")
if "$python" -c 'import numpy, sys; sys.exit(numpy.__version__[:2] != "1.")' 2>/dev/null; then
    pins=(--constraint "$here/versions-numpy1.txt")
fi
if [ -n "$wheels" ]; then
    "$fresh/bin/pip" install --quiet --no-index --find-links "$wheels" warraq "${pins[@]}"
else
    "$fresh/bin/pip" install --quiet "$here/.." "${pins[@]}"
fi
[ -n "$("$fresh/bin/warraq" read "$here/../examples/notice.jpg")" ] || fail "the new version cannot read; nothing was changed"
sync -f "$fresh"
previous=$(readlink "$base/current" || true)
ln -sfn "$(basename "$fresh")" "$base/next"
mv -T "$base/next" "$base/current"
trap - EXIT
find "$base" -maxdepth 1 -name 'venv-*' ! -path "$fresh" ! -name "${previous:-none}" -exec rm -rf {} +

mkdir -p "$root/usr/local/bin" "$root/etc/warraq"
ln -sfn /opt/warraq/current/bin/warraq "$root/usr/local/bin/warraq"
install -D -m 644 "$here/warraq.service" "$root/etc/systemd/system/warraq.service"
if [ ! -e "$root/etc/warraq/warraq.toml" ]; then
    for file in "$here"/../examples/{intake.toml,towns.txt} "$here/warraq.toml"; do
        [ -e "$root/etc/warraq/$(basename "$file")" ] || install -m 644 "$file" "$root/etc/warraq/"
    done
fi
if [ -n "$screen" ]; then
    install -m 755 "$here/warraq-screen" "$root/usr/local/bin/"
    mkdir -p "$root/etc/xdg/autostart"
    printf '[Desktop Entry]\nType=Application\nName=Warraq\nExec=/usr/local/bin/warraq-screen\n' >"$root/etc/xdg/autostart/warraq.desktop"
fi
if [ -z "$root" ]; then
    systemctl daemon-reload
    systemctl enable --quiet warraq
    systemctl restart warraq
fi
echo "Warraq is installed. Its configuration is /etc/warraq/warraq.toml; check it with: sudo -u warraq warraq doctor"
