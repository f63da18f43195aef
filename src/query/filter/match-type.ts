/** The operators' codes. Kept for code ported from `BSONObj`; `compileFilter` does not need them. */
export const MatchType = /* @__PURE__ */ Object.freeze({
  Equality: 0,
  LT: 1,
  LTE: 3,
  GT: 4,
  GTE: 6,
  opIN: 8,
  NE: 9,
  opSIZE: 10,
  opALL: 11,
  NIN: 12,
  opEXISTS: 13,
  opMOD: 14,
  opTYPE: 15,
  opREGEX: 16,
  opOPTIONS: 17,
  opELEM_MATCH: 18,
  opNEAR: 19,
  opWITHIN: 20,
  opMAX_DISTANCE: 21,
} as const);

/** One of the {@link MatchType} codes. */
export type MatchType = (typeof MatchType)[keyof typeof MatchType];

const NAMES: Readonly<Record<string, keyof typeof MatchType>> = {
  $eq: 'Equality',
  $lt: 'LT',
  $lte: 'LTE',
  $gt: 'GT',
  $gte: 'GTE',
  $in: 'opIN',
  $ne: 'NE',
  $size: 'opSIZE',
  $all: 'opALL',
  $nin: 'NIN',
  $exists: 'opEXISTS',
  $mod: 'opMOD',
  $type: 'opTYPE',
  $regex: 'opREGEX',
  $options: 'opOPTIONS',
  $elemMatch: 'opELEM_MATCH',
  $near: 'opNEAR',
  $within: 'opWITHIN',
  $geoWithin: 'opWITHIN',
  $maxDistance: 'opMAX_DISTANCE',
};

/**
 * The code of an operator such as `'$gte'`; undefined for a name that has none.
 *
 * Kept for code ported from `BSONObj`.
 */
export function matchTypeOf(operator: string): MatchType | undefined {
  return Object.hasOwn(NAMES, operator) ? MatchType[NAMES[operator]] : undefined;
}
