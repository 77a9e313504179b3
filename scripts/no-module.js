// Stands in the bundle for a module that a dependency loads and never uses.
module.exports = {};
