// HMAC (RFC 2104) over SHA-1, SHA-256 and SHA-512 (FIPS 180-4). Browsers keep
// WebCrypto from pages on plain HTTP beyond localhost. The texts are short, so
// words are BigInts, and one function serves both widths of SHA-2.

/** Returns the MAC of message. The digest is "sha1", "sha256" or "sha512"; all else is Uint8Arrays. */
export function hmac(digest, key, message) {
  const { hash, blockSize } = digests[digest];
  const block = new Uint8Array(blockSize);
  block.set(key.length > blockSize ? hash(key) : key);
  const keyed = (pad, text) => hash(Uint8Array.from([...block.map((b) => b ^ pad), ...text]));
  return keyed(0x5c, keyed(0x36, message));
}

/** Pads a message, and folds each block of 16 words into the state with mix. */
function fold(message, bits, initial, mix) {
  const wordSize = bits / 8;
  const blockSize = 16 * wordSize;
  const padded = new Uint8Array(Math.ceil((message.length + 1 + 2 * wordSize) / blockSize) * blockSize);
  const view = new DataView(padded.buffer);
  padded.set(message);
  padded[message.length] = 0x80;
  view.setBigUint64(padded.length - 8, BigInt(message.length) * 8n);

  const wordAt = (at) => (bits === 32 ? BigInt(view.getUint32(at)) : view.getBigUint64(at));
  let state = initial;
  for (let at = 0; at < padded.length; at += blockSize) {
    const mixed = mix(state, Array.from({ length: 16 }, (_, i) => wordAt(at + i * wordSize)));
    state = state.map((word, i) => BigInt.asUintN(bits, word + mixed[i]));
  }
  const bytesOf = (word) => Array.from({ length: wordSize }, (_, i) => Number((word >> BigInt(bits - 8 - 8 * i)) & 0xffn));
  return Uint8Array.from(state.flatMap(bytesOf));
}

const rotateRight = (bits, x, n) => BigInt.asUintN(bits, (x >> BigInt(n)) | (x << BigInt(bits - n)));

function sha1(message) {
  const left = (x, n) => rotateRight(32, x, 32 - n);
  const constants = [0x5a827999n, 0x6ed9eba1n, 0x8f1bbcdcn, 0xca62c1d6n];
  const parity = (x, y, z) => x ^ y ^ z;
  const functions = [choose, parity, majority, parity];
  return fold(message, 32, [0x67452301n, 0xefcdab89n, 0x98badcfen, 0x10325476n, 0xc3d2e1f0n], ([a, b, c, d, e], w) => {
    for (let t = 0; t < 80; t++) {
      w[t] ??= left(w[t - 3] ^ w[t - 8] ^ w[t - 14] ^ w[t - 16], 1);
      const stage = Math.floor(t / 20);
      const sum = left(a, 5) + functions[stage](b, c, d) + e + constants[stage] + w[t];
      [a, b, c, d, e] = [BigInt.asUintN(32, sum), a, left(b, 30), c, d];
    }
    return [a, b, c, d, e];
  });
}

function sha2({ bits, rounds, sum0, sum1, sigma0, sigma1 }) {
  const wrap = (x) => BigInt.asUintN(bits, x);
  const right = (x, n) => rotateRight(bits, x, n);
  const sum = (x, [i, j, k]) => right(x, i) ^ right(x, j) ^ right(x, k);
  const sigma = (x, [i, j, k]) => right(x, i) ^ right(x, j) ^ (x >> BigInt(k));
  const initial = primes(8).map((p) => rootFraction(p, 2n, bits));
  const constants = primes(rounds).map((p) => rootFraction(p, 3n, bits));
  return (message) => fold(message, bits, initial, ([a, b, c, d, e, f, g, h], w) => {
    for (let t = 0; t < rounds; t++) {
      w[t] ??= wrap(sigma(w[t - 2], sigma1) + w[t - 7] + sigma(w[t - 15], sigma0) + w[t - 16]);
      const t1 = h + sum(e, sum1) + choose(e, f, g) + constants[t] + w[t];
      const t2 = sum(a, sum0) + majority(a, b, c);
      [a, b, c, d, e, f, g, h] = [wrap(t1 + t2), a, b, c, wrap(d + t1), e, f, g];
    }
    return [a, b, c, d, e, f, g, h];
  });
}

const choose = (x, y, z) => (x & y) ^ (~x & z);

const majority = (x, y, z) => (x & y) ^ (x & z) ^ (y & z);

function primes(count) {
  const found = [];
  for (let n = 2n; found.length < count; n++) {
    if (found.every((p) => n % p !== 0n)) found.push(n);
  }
  return found;
}

/** Returns the first bits of the fraction of a root of n, which is how SHA-2 defines its constants. */
function rootFraction(n, degree, bits) {
  const scaled = n << (BigInt(bits) * degree);
  let root = 0n;
  for (let bit = 1n << BigInt(bits + 4); bit > 0n; bit >>= 1n) {
    if ((root | bit) ** degree <= scaled) root |= bit;
  }
  return BigInt.asUintN(bits, root);
}

const digests = {
  sha1: { blockSize: 64, hash: sha1 },
  sha256: {
    blockSize: 64,
    hash: sha2({ bits: 32, rounds: 64, sum0: [2, 13, 22], sum1: [6, 11, 25], sigma0: [7, 18, 3], sigma1: [17, 19, 10] }),
  },
  sha512: {
    blockSize: 128,
    hash: sha2({ bits: 64, rounds: 80, sum0: [28, 34, 39], sum1: [14, 18, 41], sigma0: [1, 8, 7], sigma1: [19, 61, 6] }),
  },
};
