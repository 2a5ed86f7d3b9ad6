// The API key. It is sent in a header only, and kept for this tab unless the planner asks for longer.

const STORED_AS = "shopfront-key";

export const storedKey = () => sessionStorage.getItem(STORED_AS) ?? localStorage.getItem(STORED_AS) ?? "";

export function forgetKey() {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(STORED_AS);
}

/**
 * @param {string} key
 * @param {boolean} isForThisDevice
 */
export function storeKey(key, isForThisDevice) {
  forgetKey();
  (isForThisDevice ? localStorage : sessionStorage).setItem(STORED_AS, key);
}
