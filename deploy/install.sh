#!/usr/bin/env bash
# Installs mastlog as a service, or upgrades it, from this checkout or bundle. It never changes an existing config.
set -euo pipefail
umask 022

usage="usage: sudo deploy/install.sh [--site ID | --collector URL] [--technician USER]... [--root DIR]
  --site ID          the site's id in a first config (default: this machine's name)
  --collector URL    set up a collector for this broker, in place of a logger
  --technician USER  let USER edit the config, read the data and open the ports
  --root DIR         install below DIR, and start nothing"

fail() { echo "install.sh: $*" >&2; exit 2; }

here=$(cd "$(dirname "$0")" && pwd)
root="" site=$(uname -n | tr -c 'A-Za-z0-9_\n-' -) technicians=() broker=""
while [ $# -gt 0 ]; do
    case "$1" in
        -h | --help) echo "$usage"; exit ;;
        --site) site=${2:?needs an id} ;;
        --collector) broker=${2:?needs the URL of a broker} ;;
        --technician) technicians+=("${2:?needs a user}") ;;
        --root) root=$(realpath -m "${2:?needs a folder}") ;;
        *) fail "unknown option $1
$usage" ;;
    esac
    shift 2
done
[[ $site =~ ^[A-Za-z0-9_-]{1,64}$ ]] || fail "--site takes letters, digits, _ and -."
[[ -z $broker || $broker =~ ^(mqtt|ws)s?://[][A-Za-z0-9.:/_-]+$ ]] || fail "--collector takes a URL such as mqtts://host:8883, without a login."
[ "$(id -u)" = 0 ] || fail "it needs root. Run it with sudo."
for user in "${technicians[@]}"; do
    cut -d: -f1 "$root/etc/passwd" | grep -qxF -- "$user" || fail "there is no user $user. Add it first, with adduser."
done

python=${PYTHON:-/usr/bin/python3} source=$(dirname "$here")
releases=$root/opt/mastlog config=$root/etc/mastlog/mast.toml options=$root/etc/mastlog/collect.env

# A computer keeps the roles that it has, so that an upgrade needs no flags.
services=() extras=""
if [ -n "$broker" ] || [ -e "$options" ]; then services=(mastlog-collect) extras="[alerts]"; fi
if [ -e "$config" ] || [ -z "$extras" ]; then services+=(mastlog); fi
has() { [[ " ${services[*]} " == *" $1 "* ]]; }

is_bundle() { [ -d "$source/wheels" ]; }
place() { install -D -m 644 "$here/$1" "$root$2"; }

check_system() {
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "mastlog needs Python 3.11 or later."
    "$python" -c 'import sys; sys.exit(sys.maxsize < 2**32)' ||
        fail "this is a 32-bit system, for which numpy is not built. Put the 64-bit Pi OS on the card."
    is_bundle || return 0
    (cd "$source" && sha256sum --quiet --check SHA256SUMS) || fail "the bundle is damaged. Copy and unpack it again."
    system=$("$python" -c 'import platform, sys; print("%s-%d.%d" % (platform.machine(), *sys.version_info[:2]))')
    grep -qwF -- "$system" "$source/made-for" || fail "this bundle is for $(cat "$source/made-for"), not $system." \
        "Make one with: deploy/bundle.sh --arch ${system%-*} --python ${system#*-} mastlog.tar.gz"
}

install_packages() {
    if ! command -v systemd-sysusers >/dev/null || { ! is_bundle && ! "$python" -c 'import ensurepip' 2>/dev/null; }; then
        echo "Installing python3-venv and systemd with apt."
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3-venv systemd
    fi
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

list_contents() {
    cd "$source"
    if is_bundle; then find wheels -type f -print0; return; fi
    find pyproject.toml deploy/constraints.txt edge estimator station tui -type f -not -path '*/__pycache__/*' -print0
}

# Each version gets an environment of its own, so a failed download leaves the running one whole.
build_release() {
    digest=$({ echo "$("$python" -V)$extras"; cd "$source"; list_contents | LC_ALL=C sort -z | xargs -0 sha256sum; } | sha256sum)
    release=release-${digest:0:12}
    [ ! -e "$releases/$release/complete" ] || return 0
    echo "Building $releases/$release."
    pip=(-m pip install) wanted=(-c "$here/constraints.txt" "$source$extras") venv=(--clear)
    if is_bundle; then
        pip=("$(echo "$source"/wheels/pip-*.whl)/pip" --isolated install --no-index --find-links "$source/wheels")
        wanted=(-c "$here/constraints.txt" "$(echo "$source"/wheels/mastlog-*.whl)$extras") venv+=(--without-pip)
    fi
    "$python" -m venv "${venv[@]}" "$releases/$release"
    "$releases/$release/bin/python" "${pip[@]}" --quiet --disable-pip-version-check --no-cache-dir "${wanted[@]}" ||
        fail "the new version could not be built, so nothing was switched. Without a link, use deploy/bundle.sh."
    sync -f "$releases"
    touch "$releases/$release/complete"
}

# It names no station, so the service waits: a made-up height would stay in the records for good.
write_first_config() {
    if ! has mastlog || [ -e "$config" ]; then return 0; fi
    printf '%s\n' '# `mastlog setup` completes this file. `mastlog init mast` shows an example with more keys.' '' \
        '[site]' "id = \"$site\"" '' '[storage]' "database = \"/var/lib/mastlog/$site.db\"" >"$config.new"
    chmod 660 "$config.new"
    mv "$config.new" "$config"
}

write_collector_files() {
    has mastlog-collect || return 0
    (
        umask 007
        [ -e "$root/etc/mastlog/notify" ] ||
            echo "# Apprise URLs, one a line, that are told of trouble. They are secrets." >"$root/etc/mastlog/notify"
        [ ! -e "$options" ] || exit 0
        printf '# Further options of: mastlog collect\nOPTIONS="--broker %s"\n' "$broker" >"$options"
        echo "Wrote $options. Add the login there and URLs to notify beside it, then run: sudo systemctl restart mastlog-collect"
    )
}

install_settings() {
    mkdir -p "$root/usr/local/bin"
    ln -sfn ../../../opt/mastlog/current/bin/mastlog "$root/usr/local/bin/mastlog"
    has mastlog || return 0
    place mastlog.rules /etc/udev/rules.d/70-mastlog.rules
    place journald.conf /etc/systemd/journald.conf.d/mastlog.conf
    if [ -z "$root" ] && [ -d /run/systemd/system ]; then
        { systemctl restart systemd-journald && journalctl --flush; } || echo "The log's new settings apply from the next boot."
        { udevadm control --reload && udevadm trigger --subsystem-match=tty; } 2>/dev/null ||
            echo "udev is not running, so there will be no /dev/mastlog. Name the ports themselves."
    fi
}

check_system
install_packages
add_users
mkdir -p "$releases"
exec 9<"$releases"
flock 9 # a second run waits for this one, and for its switch
build_release
write_first_config
write_collector_files
install_settings
exec "$python" -B "$here/switch" "${root:-/}" "$release" "${services[@]}"
