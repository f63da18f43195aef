import { setDriverBridge } from '../../values/value.js';
import { classesOf, convert, type DriverModule, inOrder } from './to-driver.js';

/**
 * Lets that driver take our values and `Document`s as they are, in filters, in updates and inside what
 * it inserts. Call it once. A whole `Document` to insert still needs `toDriver`.
 *
 * @example
 * useDriver(mongodb);
 * await collection.findOne({ _id: doc.getObjectId('_id') });
 */
export function useDriver(driver: DriverModule): void {
  const classes = classesOf(driver);
  setDriverBridge((value) => {
    const converted = convert(value, classes);
    return converted instanceof Map ? inOrder(converted) : converted;
  });
}
