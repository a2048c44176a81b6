#!/usr/bin/env bash
# Installs mastlog from this checkout as a service, or upgrades it. It never changes an existing config or any data.
set -euo pipefail
umask 022

usage="usage: sudo deploy/install.sh [--site ID] [--technician USER]... [--root DIR]
  --site ID          the site's id in a first config (default: this machine's name)
  --technician USER  let USER edit the config, read the data and open the ports
  --root DIR         install below DIR, and start nothing"

fail() { echo "install.sh: $*" >&2; exit 2; }

here=$(cd "$(dirname "$0")" && pwd)
root="" site=$(uname -n | tr -c 'A-Za-z0-9_\n-' -) technicians=() changed=""
while [ $# -gt 0 ]; do
    case "$1" in
        -h | --help) echo "$usage"; exit ;;
        --site) site=${2:?needs an id} ;;
        --technician) technicians+=("${2:?needs a user}") ;;
        --root) root=$(realpath -m "${2:?needs a folder}") ;;
        *) fail "unknown option $1
$usage" ;;
    esac
    shift 2
done
[[ $site =~ ^[A-Za-z0-9_-]{1,64}$ ]] || fail "--site takes letters, digits, _ and -."
[ "$(id -u)" = 0 ] || fail "it needs root. Run it with sudo."
for user in "${technicians[@]}"; do
    cut -d: -f1 "$root/etc/passwd" | grep -qxF -- "$user" || fail "there is no user $user. Add it first, with adduser."
done

python=${PYTHON:-/usr/bin/python3}
releases=$root/opt/mastlog config=$root/etc/mastlog/mast.toml

# Copies a file of this folder if the installed one differs.
place() {
    cmp -s "$here/$1" "$root$2" || { install -D -m 644 "$here/$1" "$root$2"; changed=yes; }
}

install_packages() {
    if ! "$python" -c 'import ensurepip' 2>/dev/null || ! command -v systemd-sysusers >/dev/null; then
        echo "Installing python3-venv and systemd with apt."
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3-venv systemd
    fi
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "mastlog needs Python 3.11 or later."
}

add_users() {
    place sysusers.conf /usr/lib/sysusers.d/mastlog.conf
    mkdir -p "$root/etc"
    for user in "${technicians[@]}"; do printf 'm %s mastlog\nm %s dialout\n' "$user" "$user"; done |
        cat "$here/sysusers.conf" - | systemd-sysusers --root="${root:-/}" -
    uid=$(awk -F: '$1 == "mastlog" { print $3 }' "$root/etc/passwd")
    gid=$(awk -F: '$1 == "mastlog" { print $3 }' "$root/etc/group")
    install -d -m 755 "$root/var/lib"
    [ -d "$root/var/lib/mastlog" ] || install -d -m 750 -o "$uid" -g "$gid" "$root/var/lib/mastlog"
    [ -d "$root/etc/mastlog" ] || install -d -m 2770 -g "$gid" "$root/etc/mastlog"
}

# Each version gets an environment of its own, so a failed download leaves the running one whole.
build_release() {
    digest=$(cd "$here/.." && {
        "$python" -V
        find pyproject.toml deploy/constraints.txt edge estimator station tui -type f -not -path '*/__pycache__/*' -print0 |
            LC_ALL=C sort -z | xargs -0 sha256sum
    } | sha256sum)
    release=release-${digest:0:12}
    if [ ! -e "$releases/$release/complete" ]; then
        echo "Building $releases/$release."
        "$python" -m venv --clear "$releases/$release"
        "$releases/$release/bin/python" -m pip install --quiet --disable-pip-version-check --no-cache-dir \
            -c "$here/constraints.txt" "$here/.."
        sync -f "$releases"
        touch "$releases/$release/complete"
    fi
}

write_first_config() {
    [ ! -e "$config" ] || return 0
    "$releases/$release/bin/mastlog" init mast |
        sed -e "s|\"ridge-1.db\" .*|\"/var/lib/mastlog/ridge-1.db\"|" -e "s|ridge-1|$site|" -e '/^name = /d' >"$config.new"
    chmod 660 "$config.new"
    mv "$config.new" "$config"
    echo "Wrote $config. Put your stations into it, then run: sudo systemctl restart mastlog"
}

switch_release() {
    previous=$(readlink "$releases/current" || true)
    [ "$previous" != "$release" ] || return 0
    verdict=0
    "$releases/$release/bin/mastlog" status -c "$config" >/dev/null 2>"$releases/$release/status.log" || verdict=$?
    [ "$verdict" != 2 ] || fail "$(cat "$releases/$release/status.log") The running version was left as it is."
    ln -sfn "$release" "$releases/next"
    mv -T "$releases/next" "$releases/current"
    find "$releases" -maxdepth 1 -name 'release-*' ! -name "$release" ! -name "${previous:-none}" -exec rm -r {} +
    changed=yes
}

install_service() {
    mkdir -p "$root/usr/local/bin"
    ln -sfn ../../../opt/mastlog/current/bin/mastlog "$root/usr/local/bin/mastlog"
    place mastlog.service /etc/systemd/system/mastlog.service
    place mastlog.rules /etc/udev/rules.d/70-mastlog.rules
    place journald.conf /etc/systemd/journald.conf.d/mastlog.conf
    systemctl --root="${root:-/}" --quiet enable mastlog.service
}

start_service() {
    if [ -n "$root" ] || [ ! -d /run/systemd/system ]; then
        echo "Installed. The service starts at the next boot."
        return
    fi
    if [ -n "$changed" ]; then
        systemctl daemon-reload
        systemctl restart systemd-journald
        if command -v udevadm >/dev/null; then
            udevadm control --reload
            udevadm trigger --subsystem-match=tty
        fi
        systemctl restart mastlog
    fi
    systemctl start mastlog
    echo "mastlog is running. See: mastlog status"
}

install_packages
add_users
build_release
write_first_config
switch_release
install_service
start_service
