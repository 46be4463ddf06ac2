#!/usr/bin/env bash
# Installs the package outside the checkout, from a packed file and from a git URL, and uses it as a user would.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

(cd "$root" && npm pack --silent --pack-destination "$scratch" >/dev/null)

for source in "$scratch"/evhost-*.tgz "git+file://$root"; do
  cd "$(mktemp -d -p "$scratch")"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent "$source"
  if npm ls --all --parseable | sed "s|^$PWD||" | grep -E 'tensorflow|danfojs|tslab|zeromq|playwright|puppeteer'; then
    echo "The package must not bring these with it." >&2
    exit 1
  fi
  npx evhost solve tutorial 2>/dev/null | grep 'Hosting capacity'
  npx evhost init study --series >/dev/null
  ls study/notebooks/01-*.ipynb study/notebooks/campus/grid.m study/docs/notebooks.md >/dev/null
  cat >use.ts <<'SOURCE'
import { loadCase, sweep, tables, type Sweep } from 'evhost';

const curve: Sweep = await sweep(await loadCase('tutorial'), { vary: { tti: [1.1, 1.2] } });
if (tables.sweep(curve).numRows() !== 2 || !curve.points.every((point) => point.verified)) throw new Error('no sweep');
// @ts-expect-error A case is immutable, which only real types can tell.
export const edit = async (): Promise<number> => ((await loadCase('tutorial')).fleet.chargerKw = 11);
SOURCE
  "$root/node_modules/.bin/tsc" --strict --skipLibCheck --module nodenext --target es2022 use.ts
  node use.js
  echo "Installs from $(basename "$source")."
done
