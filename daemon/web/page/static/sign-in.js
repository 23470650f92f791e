// The sign-in page.

import { byId } from "dom.js";
import { Refusal, send, sentence } from "requests.js";
import { watchAppearance } from "theme.js";

watchAppearance(() => {});
byId("sign-in").onsubmit = async (event) => {
  event.preventDefault();
  try {
    await send("POST", "api/session", Object.fromEntries(new FormData(event.target)));
    location.replace(`./${location.hash}`);
  } catch (error) {
    byId("refusal").textContent = error instanceof Refusal ? sentence(error.message) : "The daemon did not answer.";
    event.target.elements.password.select();
  }
};
