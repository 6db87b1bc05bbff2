/** Remembers each key's result for as long as the key lives. */
export function cached<Key extends object, Value>(load: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    const value = values.get(key) ?? load(key);
    values.set(key, value);
    return value;
  };
}
