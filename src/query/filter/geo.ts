import type { Test } from '../../core/document/reach.js';
import { nearestDouble } from '../../core/order/numbers.js';
import { Cursor } from '../../core/wire/cursor.js';
import { valueStart } from '../../core/wire/elements.js';
import { findPath, NOT_FOUND } from '../../core/wire/lookup.js';
import { encodePath } from '../../core/wire/path.js';
import { readString } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType, isNumberType } from '../../core/wire/types.js';
import { invalid, type Operand, partsOf } from '../specification.js';
import { numberOf } from './shape.js';

// Tests on flat points. A box and a circle include their edge.

type Point = readonly [x: number, y: number];
type Shape = (point: Point) => boolean;

/** The coordinate systems that the server knows. */
const EARTH_SYSTEMS = [
  'EPSG:4326',
  'urn:ogc:def:crs:OGC:1.3:CRS84',
  'urn:x-mongodb:crs:strictwinding:EPSG:4326',
];

export function isWithin(operand: Operand): Test {
  const [shape, extra] = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  if (shape === undefined || extra !== undefined) {
    throw invalid(operand, `${operand.name} needs one of $box, $center and $polygon`);
  }
  return holdsPoint(shapeOf(shape));
}

/** A test of distance, which does not reorder. With no `$maxDistance`, every point passes. */
export function isNear(operand: Operand, maxDistance: Operand | undefined): Test {
  const radius = maxDistance === undefined ? Number.POSITIVE_INFINITY : radiusOf(maxDistance);
  return holdsPoint(circle(pointOf(operand), radius));
}

function shapeOf(shape: Operand): Shape {
  const parts = isContainerType(shape.type) ? partsOf(shape) : [];
  switch (shape.name) {
    case '$box':
      if (parts.length !== 2) throw invalid(shape, '$box needs two corners');
      return box(pointOf(parts[0]), pointOf(parts[1]));
    case '$center':
      if (parts.length !== 2) throw invalid(shape, '$center needs a point and a radius');
      return circle(pointOf(parts[0]), radiusOf(parts[1]));
    case '$polygon':
      if (parts.length < 3) throw invalid(shape, '$polygon needs at least three points');
      return polygon(parts.map(pointOf));
    default:
      throw invalid(shape, `The shape ${shape.name} is not supported`);
  }
}

function pointOf(operand: Operand): Point {
  const parts = isContainerType(operand.type) ? partsOf(operand) : [];
  const [x, y] = parts.map(numberOf);
  if (parts.length === 2 && Number.isFinite(x) && Number.isFinite(y)) return [x, y];
  const isGeoJSON = parts.some(({ name }) => name === '$geometry' || name === 'coordinates');
  throw invalid(
    operand,
    isGeoJSON ? 'GeoJSON ($geometry) is not supported' : 'Expected a point, [x, y]',
  );
}

function radiusOf(operand: Operand): number {
  const radius = numberOf(operand);
  if (radius >= 0) return radius;
  throw invalid(operand, 'Expected a distance of 0 or more');
}

function holdsPoint(shape: Shape): Test {
  return (bytes, type, value) => {
    const point =
      pairAt(bytes, type, value) ?? (type === Type.DOCUMENT && geoJSONPointAt(bytes, value));
    return point ? shape(point) : false;
  };
}

/** A stored pair is an array or a document whose first two values are numbers. */
function pairAt(bytes: Uint8Array, type: number, value: number): Point | undefined {
  if (!isContainerType(type)) return undefined;
  const field = new Cursor(bytes, value);
  const point = [nextNumber(field), nextNumber(field)] as const;
  return point.every(Number.isFinite) ? point : undefined;
}

/** The server takes a valid GeoJSON Point as flat, and no other geometry. */
function geoJSONPointAt(bytes: Uint8Array, offset: number): Point | undefined {
  const find = (path: string): number => findPath(bytes, offset, encodePath(path));
  const text = (path: string): string => {
    const at = find(path);
    return bytes[at] === Type.STRING ? readString(bytes, valueStart(bytes, at)) : '';
  };
  const at = text('type') === 'Point' ? find('coordinates') : NOT_FOUND;
  const point = at === NOT_FOUND ? undefined : pairAt(bytes, bytes[at], valueStart(bytes, at));
  if (point === undefined || Math.abs(point[0]) > 180 || Math.abs(point[1]) > 90) return undefined;
  const isOnEarth =
    find('crs') === NOT_FOUND ||
    (text('crs.type') === 'name' && EARTH_SYSTEMS.includes(text('crs.properties.name')));
  return isOnEarth ? point : undefined;
}

function nextNumber(field: Cursor): number {
  const isNumber = field.next() && isNumberType(field.type);
  return isNumber ? nearestDouble(field.bytes, field.type, field.value) : Number.NaN;
}

function isBetween(value: number, a: number, b: number): boolean {
  return Math.min(a, b) <= value && value <= Math.max(a, b);
}

function box(a: Point, b: Point): Shape {
  return ([x, y]) => isBetween(x, a[0], b[0]) && isBetween(y, a[1], b[1]);
}

/** Straight along an axis the server adds the radius, which rounds less than taking a difference. */
function circle([cx, cy]: Point, radius: number): Shape {
  const isNear = (a: number, b: number): boolean => Math.min(a, b) + radius >= Math.max(a, b);
  return ([x, y]) => {
    if (x === cx || y === cy) return x === cx ? isNear(y, cy) : isNear(x, cx);
    return Math.sqrt((x - cx) ** 2 + (y - cy) ** 2) <= radius;
  };
}

/**
 * A point is inside when a ray from it to the right meets an odd number of edges. As on the server, a
 * corner, and an edge along an axis, are inside. A point on a slanted edge counts as meeting that edge,
 * so it is inside on the polygon's right side and outside on its left.
 */
function polygon(corners: Point[]): Shape {
  return ([x, y]) => {
    let isInside = false;
    for (let i = 0; i < corners.length; i++) {
      const [ax, ay] = corners[i];
      const [bx, by] = corners[(i + 1) % corners.length];
      const isAlongAxis = ax === bx || ay === by;
      if (isAlongAxis && isBetween(x, ax, bx) && isBetween(y, ay, by)) return true;
      if (x === ax && y === ay) return true;
      if (ay < y === by < y || x > Math.max(ax, bx)) continue;
      if (x <= ((y - ay) * (bx - ax)) / (by - ay) + ax) isInside = !isInside;
    }
    return isInside;
  };
}
