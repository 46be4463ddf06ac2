/** Makes a function that returns each name as it is the first time, then as `name#2`, `name#3` and so on. */
export function uniqueNamer(): (name: string) => string {
  const uses = new Map<string, number>();
  return (name) => {
    let count = uses.get(name) ?? 0;
    let id = name;
    while (uses.has(id)) id = `${name}#${++count}`;
    uses.set(name, count).set(id, 1);
    return id;
  };
}
