#!/usr/bin/env bash
# Installs both sets of libraries. Prisma's install script would download engines, which a driver adapter does not need.
set -euo pipefail
cd "$(dirname "$0")"
export CHECKPOINT_DISABLE=1 PRISMA_SCHEMA_ENGINE_BINARY=/bin/true PRISMA_QUERY_ENGINE_LIBRARY=/bin/true

for set in current previous; do
  (cd $set && npm ci --ignore-scripts --loglevel=error && npx prisma generate --no-hints)
done
(cd previous && npm rebuild better-sqlite3)
