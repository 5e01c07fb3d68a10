// The console starts here: as the default user whom the browser remembers, or else at the login.

import { recall } from './api/remembered.js';
import { Site } from './api/site.js';
import { fill } from './ui/dom.js';
import { state } from './ui/states.js';
import { logIn, showLogin } from './views/login.js';

// A file dropped beside its target would replace the page, and end the session.
for (const type of ['dragover', 'drop']) {
  window.addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes('Files')) event.preventDefault();
  });
}

async function start() {
  const site = await Site.load();
  const remembered = recall(site);
  if (remembered) await logIn(site, remembered).catch((error) => showLogin(site, error));
  else showLogin(site);
}

start().catch((error) => fill(document.body, state('alert', 'The console could not start', error.message)));
