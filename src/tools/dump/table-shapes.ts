import { bucketsOf, type Listed, seriesOf } from '../../stream/archive-labels.js';
import { isConcerned } from '../../stream/chooser.js';
import type { Inputs } from '../engine/input/inputs.js';
import type { Selection } from '../engine/selection/selection.js';
import { Shape } from '../table/shape/shape.js';

/** The shape of each collection over all the inputs, by the name of its table in a schema. An empty one has a shape too. */
export async function shapesByTable(
  { pipeline }: Selection,
  { sources, options }: Inputs,
): Promise<Map<string, Shape>> {
  const shapes = new Map<string, Shape>();
  for (const { files, database } of sources) {
    // The folder of one database is often named for its day.
    const prefix = database === undefined ? '' : `${database}.`;
    const shapeOf = (collection = ''): Shape => {
      const name = collection.startsWith(prefix) ? collection.slice(prefix.length) : collection;
      const shape = shapes.get(name) ?? new Shape('schema');
      shapes.set(name, shape);
      return shape;
    };
    const onListed = ({ name, kind }: Listed): void => {
      if (kind !== 'view' && isConcerned(name, options.read))
        shapeOf(kind === 'time series' ? bucketsOf(seriesOf(name)) : name);
    };
    for (const { collection } of files) if (collection !== undefined) shapeOf(collection);
    for await (const part of pipeline.run({ kind: 'shape', purpose: 'schema' }, files, {
      onListed,
    }))
      if (part.shape?.documents) shapeOf(part.collection).merge(part.shape);
  }
  return shapes.size > 0 ? shapes : shapes.set('', new Shape('schema'));
}
