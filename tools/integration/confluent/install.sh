#!/usr/bin/env bash
# Installs Confluent's client for this Node. Its own install script downloads a binary, so it is compiled here instead.
set -euo pipefail
cd "$(dirname "$0")"
rdkafka=${MILLRACE_SERVERS:-/var/tmp/millrace-servers}/librdkafka
# Without librdkafka, its tests say that they are skipped.
[ -d "$rdkafka" ] || exit 0

npm ci --ignore-scripts --loglevel=error
client=$PWD/node_modules/@confluentinc/kafka-javascript
addon=$rdkafka/addon-$(node -p "require('$client/package.json').version + '-' + process.versions.modules").node
if [ ! -e "$addon" ]; then
  headers=$(node -p "path.resolve(process.execPath, '../../include/node')")
  # As one unit, it reads Node's headers only once. Those of a shared libuv are a folder above them.
  for file in "$client"/src/common.cc $(ls "$client"/src/*.cc | grep -v /common.cc); do echo "#include \"$file\""; done |
    g++ -std=c++20 -shared -fPIC -w -x c++ - -o "$addon.new" -DNODE_GYP_MODULE_NAME=confluent \
      -I"$client" -Inode_modules/nan -I"$headers" -I"$headers/.." -I"$rdkafka/include/librdkafka" \
      -L"$rdkafka/lib" -Wl,-rpath,"$rdkafka/lib" -lrdkafka++ -lrdkafka
  mv "$addon.new" "$addon"
fi
mkdir -p "$client/build"
cp "$addon" "$client/build/confluent-kafka-javascript.node"
