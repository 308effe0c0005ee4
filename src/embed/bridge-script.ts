// The entry of a bridge's embed.js. It differs from the other only in its build: see variant.ts.
import "./script.js";
