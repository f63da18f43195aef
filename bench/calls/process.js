// Measures some rows on one build, in a process of its own, and prints the results as JSON.

import { libraryIn } from '../builds.js';
import { generatedCollections, hasFixtures, publicCollections } from '../collections.js';
import { measureRows } from './measure.js';
import { rowsOf } from './rows.js';

const { build, names, isSmoke } = JSON.parse(process.argv[2]);
const fixtures = process.env.BSONOBJ_FIXTURES;
const collections = hasFixtures(fixtures) ? publicCollections(fixtures) : generatedCollections();
const lib = await libraryIn(build);
const rows = rowsOf(lib).filter(({ name }) => names.includes(name));
console.log(JSON.stringify(await measureRows(lib, rows, collections, isSmoke)));
