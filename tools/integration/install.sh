#!/usr/bin/env bash
# Installs the servers, the browser and Wine, all that the tests with real things use, on Debian.
set -euo pipefail
unpacked=${MILLRACE_SERVERS:-/var/tmp/millrace-servers}
sudo=$([ "$(id -u)" = 0 ] || echo sudo)

packages='postgresql mariadb-server redis-server rsyslog rsyslog-gnutls openssl clickhouse-server nginx-light tinyproxy-bin kcat g++ chromium unzip'
# What Wine recommends is a desktop.
for_windows='wine wine64'
for_syslog_ng='libcap2 libglib2.0-0 libivykis0 libjson-c5 libnet1 libpcre3 libwrap0'
if ! dpkg -s $packages $for_syslog_ng $for_windows >/dev/null 2>&1 || [ ! -d "$unpacked/syslog-ng" ]; then
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $packages $for_syslog_ng
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $for_windows
  # Installing syslog-ng would remove rsyslog.
  mkdir -p "$unpacked"
  (cd "$unpacked" && apt-get download -qq syslog-ng-core && dpkg -x syslog-ng-core_*.deb syslog-ng && rm syslog-ng-core_*.deb)
fi

# Debian has none of these. Without micromamba, their tests say that they are skipped.
command -v micromamba >/dev/null || exit 0
from_conda() { [ -e "$unpacked/$1/$2" ] || micromamba create -y -q -p "$unpacked/$1" -c conda-forge "${@:3}"; }
from_conda mongodb bin/mongod mongodb=8.0.23
from_conda node24 bin/node nodejs=24
from_conda librdkafka lib/librdkafka.so librdkafka=2.14
from_conda opensearch3 bin/opensearch opensearch=3.5
mkdir -p "$unpacked/opensearch3/libexec/opensearch/"{plugins,extensions}
