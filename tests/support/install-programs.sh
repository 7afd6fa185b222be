#!/usr/bin/env bash
# Installs Debian's builds of those programs that the tests run and this machine lacks.
set -euo pipefail

PATH="$PATH:/usr/sbin:$(printf '%s:' /usr/lib/postgresql/*/bin)/usr/bin"
packages=()

# A command that succeeds if the program is there, then the packages that bring it.
need() {
    eval "$1" >/dev/null 2>&1 || packages+=("${@:2}")
}

need '[[ -n "${LUKAS_CHROMIUM:-}" ]] || command -v chromium' chromium
need 'command -v postgres' postgresql
need 'command -v mariadbd' mariadb-server-core
need 'command -v soffice' libreoffice-calc-nogui
need 'command -v dot' graphviz
need 'command -v pdflatex && kpsewhich lmodern.sty' texlive-latex-base lmodern
need 'command -v pdftotext' poppler-utils

# Only SAS writes .sas7bdat. R's package haven has an example, which is unpacked without R.
samples=/usr/local/share/lukas-samples

((${#packages[@]})) || [[ ! -d $samples ]] || exit 0
if ! command -v apt-get >/dev/null; then
    ((${#packages[@]})) || exit 0
    echo "this takes apt-get; with another package manager, install the likes of: ${packages[*]}" >&2
    exit 1
fi
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
echo "installing ${packages[*]:-sample files}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
if [[ ! -d $samples ]]; then
    fetched=$(mktemp -d)
    trap 'rm -r "$fetched"' EXIT
    chmod a+rwx "$fetched"
    (cd "$fetched" && apt-get download -qq r-cran-haven)
    "${as_root[@]}" dpkg-deb --extract "$fetched"/*.deb "$samples"
fi
