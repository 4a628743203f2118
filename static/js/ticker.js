// A worker's timer. Browsers slow a hidden page's own timers to one a minute, but not this one.
setInterval(() => postMessage(null), 1000);
