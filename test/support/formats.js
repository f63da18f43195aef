import {
  Document,
  deserializeBson,
  deserializeJson,
  serializeToBson,
  serializeToJson,
  serializeToJsonString,
} from '../../src/index.js';

/**
 * The three ways to store a mapped value. `stored` shows the result as a plain value, and `input`
 * makes that form from one.
 */
export const MAPPED_FORMATS = [
  [
    'BSON',
    {
      write: serializeToBson,
      read: deserializeBson,
      stored: (doc) => doc.toObject(),
      input: Document.from,
      isJSON: false,
    },
  ],
  [
    'JSON text',
    {
      write: serializeToJsonString,
      read: deserializeJson,
      stored: JSON.parse,
      input: JSON.stringify,
      isJSON: true,
    },
  ],
  [
    'JSON values',
    {
      write: serializeToJson,
      read: deserializeJson,
      stored: (value) => value,
      input: (value) => value,
      isJSON: true,
    },
  ],
];
