// Requests to the server. A failure is thrown as a Problem.

const MAX_UPLOAD_BYTES = 100_000_000;

/** Has a `message`, and may have `line`, `key`, `conflict`, `superseded` or `offline`. */
export class Problem extends Error {
  constructor(details) {
    super(details.message);
    Object.assign(this, details);
  }
}

async function post(path, body) {
  let response;
  try {
    response = await fetch(`/api/${path}`, { method: "POST", body });
  } catch {
    throw new Problem({ message: "The studio does not answer. Start it again.", offline: true });
  }
  if (response.ok) return response;
  const isJson = response.headers.get("content-type")?.includes("json");
  throw new Problem(isJson ? await response.json() : { message: await response.text() });
}

const send = (name, message = {}) => post(name, JSON.stringify(message));

export const ask = async (name, message) => (await send(name, message)).json();
export const askBytes = async (name, message) => (await send(name, message)).arrayBuffer();
export const askPicture = async (name, message) => (await send(name, message)).blob();

export async function upload(file, kind = "artwork") {
  // A browser would send all of it before it heard the server's refusal.
  if (file.size > MAX_UPLOAD_BYTES) {
    const message = `This is larger than the studio's limit of ${MAX_UPLOAD_BYTES / 1e6} MB. Use a smaller file.`;
    throw new Problem({ message });
  }
  return (await post(`${kind}?name=${encodeURIComponent(file.name)}`, file)).json();
}

/** Ask again when an edit cancels a request that is still wanted, as one in another tab may. */
export async function persist(request, isWanted = () => true) {
  for (let attempt = 0; ; attempt++) {
    try {
      return await request(attempt);
    } catch (problem) {
      if (!problem.superseded || !isWanted()) throw problem;
    }
  }
}
