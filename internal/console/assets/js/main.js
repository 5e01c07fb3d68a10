// The console starts here. Nothing is stored in the browser, so every load begins at the login.

import { loginView } from './views/login.js';
import { openShell } from './views/shell.js';

// A file dropped beside its target would replace the page, and end the session.
for (const type of ['dragover', 'drop']) {
  window.addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes('Files')) event.preventDefault();
  });
}

document.body.replaceChildren(loginView(openShell));
document.querySelector('input').focus();
