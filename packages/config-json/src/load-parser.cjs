// Loaded at the first JSON file. Its main file is UMD, which bundlers break, so package.json gives them its ES modules.
module.exports = () => require('#jsonc-parser');
