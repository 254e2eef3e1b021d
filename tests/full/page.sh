#!/usr/bin/env bash
# The HTML report, in Chromium.
set -euo pipefail
export PMSC=${PMSC:-$PWD/build/pmsc}
timeout 300 python3 -B tests/full/support/page.py
