/** Remembers the results of the latest `capacity` keys. */
export function cached<Key, Value>(load: (key: Key) => Value, capacity = Infinity): (key: Key) => Value {
  const values = new Map<Key, Value>();
  return (key) => {
    const value = values.get(key) ?? load(key);
    values.delete(key);
    values.set(key, value);
    if (values.size > capacity) values.delete(values.keys().next().value as Key);
    return value;
  };
}
