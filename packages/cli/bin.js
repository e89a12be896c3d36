#!/usr/bin/env node
import { main } from './dist/esm/index.js';

process.exitCode = main(process.argv.slice(2));
