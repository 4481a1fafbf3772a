import { ask, repeat } from "./poll.js";

// Follow a test that begins, or ends unseen, while this page is open.
let first;
repeat(async () => {
  const status = await ask("/api/status");
  first ??= status;
  const begun = status.in_test && !first.in_test;
  if (begun || (status.result_id && status.result_id !== first.result_id)) location.assign("/live");
}, 1000);
