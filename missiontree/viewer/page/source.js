import { byId, bytesOf } from "#dom";

export const query = `?token=${encodeURIComponent(new URLSearchParams(location.search).get("token"))}`;
const SILENCE = 6000; // ms; the server sends something every two seconds

async function readLines(stream, take, heard = () => {}) {
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let piece; !(piece = await reader.read()).done; ) {
    heard();
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    lines.filter(Boolean).forEach(take);
  }
}

/** Hands on each message of the recording in this page, or else of the server, for as long as it is there. */
export async function follow(take, setConnected) {
  const packed = byId("recording").textContent;
  if (packed) {
    const stream = new Blob([bytesOf(packed)]).stream().pipeThrough(new DecompressionStream("deflate"));
    return readLines(stream, (line) => take(JSON.parse(line)));
  }
  for (let position = 0; ; await new Promise((resume) => setTimeout(resume, 1000))) {
    const stopper = new AbortController();
    let timer;
    const heard = () => {
      clearTimeout(timer);
      timer = setTimeout(() => stopper.abort(), SILENCE);
    };
    try {
      heard();
      const response = await fetch(`frames${query}&from=${position}`, { signal: stopper.signal });
      if (!response.ok) throw new TypeError(response.statusText);
      position = Number(response.headers.get("X-From"));
      setConnected(true);
      await readLines(response.body, (line) => {
        position += line.length + 1; // the lines are ASCII
        take(JSON.parse(line));
      }, heard);
    } catch (error) {
      if (!["TypeError", "AbortError"].includes(error.name)) console.error(error);
    }
    setConnected(false);
  }
}

let lastSent = Promise.resolve();
let stops = 0;

/** Resolves to a complaint, or to nothing. Actions keep their order, but a stop or pause discards those unsent. */
export function send(action) {
  const post = () => fetch(`action${query}`, { method: "POST", body: JSON.stringify(action) })
    .then((response) => (response.ok ? "" : response.text()))
    .catch(() => "That did not reach the mission. If the robot is moving, stop it by hand.");
  if (["emergency_stop", "pause"].includes(action.do)) {
    stops += 1;
    return (lastSent = post());
  }
  const stopsBefore = stops;
  return (lastSent = lastSent.then(() => (stops === stopsBefore ? post() : "")));
}
