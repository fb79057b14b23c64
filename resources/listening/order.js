// The order for one rater. annotator/workflows/listening/order.py is the same, and a test compares them.

function tidy(name) {
  return name.normalize("NFC").trim().split(/\s+/).join(" ");
}

function nameKey(name) {
  return tidy(name).toUpperCase().toLowerCase();
}

function hash(text) {
  let value = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) value = Math.imul(value ^ byte, 0x01000193);
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

// Equal ranks keep their order.
function ranked(items, rank) {
  return items.map((item) => [rank(item), item]).sort((a, b) => a[0] - b[0]).map((pair) => pair[1]);
}

function stepsFor(test, name) {
  const salt = `${test.seed}|${nameKey(name)}`;
  const draw = (purpose, clip) => hash(`${salt}|${purpose}|${clip.id}`);
  const shuffled = ranked(test.clips, (clip) => draw("order", clip));
  const steps = shuffled
    .filter((clip) => clip.practice !== null)
    .map((clip) => ({ clip, presentation: "practice" }));
  const firsts = shuffled.filter((clip) => clip.practice === null);
  const gap = Math.min(test.repeatGap, Math.floor(firsts.length / 2));
  const room = firsts.length - gap;
  const repeated = ranked([...Array(room).keys()], (place) => draw("repeat", firsts[place]));
  const repeatsAfter = firsts.map(() => []);
  for (const place of repeated.slice(0, test.repeats)) {
    repeatsAfter[place + gap + (draw("delay", firsts[place]) % (room - place))].push(firsts[place]);
  }
  firsts.forEach((clip, place) => {
    steps.push({ clip, presentation: "first" });
    for (const again of repeatsAfter[place]) steps.push({ clip: again, presentation: "repeat" });
  });
  return steps;
}
