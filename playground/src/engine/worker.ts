// All of the engine's work is done in workers, which the page can end at any moment.

import { askInstance } from "./instance.ts";
import type { FromWorker, ToWorker } from "./protocol.ts";

function send(message: FromWorker): void {
  postMessage(message);
}

onmessage = async ({ data }: MessageEvent<ToWorker>): Promise<void> => {
  send({ answer: await askInstance(data.module, data.request, (news) => send({ news })) });
};
