// Browsers give and take header values as "byte strings", with one character for
// each byte. Swift's are UTF-8.

export const utf8 = (text) => new TextEncoder().encode(text);

export const hex = (bytes) => Array.from(bytes, (b) => b.toString(16).padStart(2, '0')).join('');

export const headerBytes = (value) => Uint8Array.from(value, (c) => c.charCodeAt(0));

export const fromHeader = (value) => new TextDecoder().decode(headerBytes(value));

export const toHeader = (text) => Array.from(utf8(text), (b) => String.fromCharCode(b)).join('');
