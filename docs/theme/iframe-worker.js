// A page that is opened from a folder may not start a Worker, and the search runs in one.
// There it runs in a hidden frame instead. This file's name tells the theme not to fetch its own.
if (location.protocol === "file:") {
  window.Worker = class extends EventTarget {
    constructor(url) {
      super();
      const frame = document.body.appendChild(document.createElement("iframe"));
      frame.hidden = true;
      const inside = frame.contentWindow;
      const script = inside.document.createElement("script");
      const loaded = new Promise((resolve) => script.addEventListener("load", resolve));
      const send = (target, data) => target.dispatchEvent(new MessageEvent("message", { data }));

      inside.postMessage = (data) => send(this, data);
      this.postMessage = (data) => loaded.then(() => send(inside, data));
      script.src = url;
      inside.document.head.appendChild(script);
    }
  };
}
