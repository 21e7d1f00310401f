#!/usr/bin/env bash
# Times whole solves against the same method in JAX, and prints the tables of docs/performance.md.
set -euo pipefail
cd "$(dirname "$0")/.."
jax=$(scripts/provide jax)
exec go run ./bench -python "$jax/bin/python" "$@"
