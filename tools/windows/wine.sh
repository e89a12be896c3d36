#!/usr/bin/env bash
# Runs the tests of this folder, and the example, with Node for Windows under Wine. Run it after a build.
# Usage: wine.sh [VERSION]...
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
home=${MILLRACE_SERVERS:-/var/tmp/millrace-servers}
export WINEPREFIX=$home/wine WINEDLLOVERRIDES='mscoree=;mshtml=' WINEDEBUG=-all LANG=C.UTF-8
[ $# -gt 0 ] || set -- 20.20.0 22.22.2
command -v micromamba >/dev/null || { echo 'Skipped: Node for Windows is installed by micromamba, which is missing.'; exit 0; }
command -v wine >/dev/null || { echo 'This needs Wine, which tools/integration/install.sh installs.' >&2; exit 1; }

mkdir -p "$home"
[ -d "$WINEPREFIX" ] || { wineboot -i; wine winecfg -v win10; } >/dev/null 2>&1 </dev/null
trap 'wineserver -k || true' EXIT

# Wine cannot follow the links of a workspace, so the packed product is installed on its drive.
app=$WINEPREFIX/drive_c/app
rm -rf "$app" && mkdir -p "$app"
tarball=$(cd "$root" && npm pack --ignore-scripts --silent --pack-destination "$app" | tail -n 1)
npm install --silent --prefix "$app" --ignore-scripts --no-audit "$app/$tarball"
cp -r "$root/examples/shop" "$root/tools/windows" "$app"
cd "$app" && npm pkg set type=module

for version; do
  node=$home/node-windows-$version
  [ -e "$node/node.exe" ] || micromamba create -y -q -p "$node" --platform win-64 -c conda-forge --no-deps "nodejs=$version" >/dev/null
  for script in windows/*.test.js shop/main.js; do
    # Node cannot use a Unix pipe through Wine, so its output goes to a file.
    timeout 600 wine "$node/node.exe" --test-reporter=spec "$script" </dev/null >output.txt 2>&1 || { cat output.txt; exit 1; }
    echo "Node $version for Windows, $script: $(grep -aoE '(pass|skipped) [0-9]+' output.txt | xargs)"
  done
done
