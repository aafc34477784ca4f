// The address bar: `?plant=NAME#/PATH?PARAMETERS`, so that any view can be bookmarked and sent.
const named = new URLSearchParams(location.search).get("plant");

export const plant = named || "main";
export const plantIsNamed = Boolean(named);

/** Empty values are left out, and a list repeats its name. */
export function queryString(params) {
  const query = new URLSearchParams();
  for (const [name, values] of Object.entries(params)) {
    for (const value of [values].flat()) {
      if (value != null && value !== "") query.append(name, value);
    }
  }
  return query.toString();
}

export function address() {
  const [, path, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { path: path || "today", params: Object.fromEntries(new URLSearchParams(query)) };
}

export function link(path, params = {}) {
  const query = queryString(params);
  return `#/${path}${query && "?"}${query}`;
}

export function go(path, params) {
  location.hash = link(path, params);
}

/** Notes a choice in the address without drawing the view again. */
export function remember(changes) {
  const { path, params } = address();
  history.replaceState(null, "", link(path, { ...params, ...changes }));
}

export function openPlant(name) {
  location.assign(`?${queryString({ plant: name })}${link(address().path.split("/")[0])}`);
}
