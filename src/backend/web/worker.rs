//! Calls a driver in line. Those that work on the web neither block nor keep anything between calls.

use std::sync::Arc;

use super::{Context, Driver, Endpoint, Opener, Recipe, Request, Scan, SpecRange, Volume};
use crate::error::Result;

pub(crate) struct Worker {
    pub name: &'static str,
    recipe: Recipe,
    context: Context,
}

impl Worker {
    pub fn new(recipe: Recipe, context: Context) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { name: recipe.name, recipe, context }))
    }

    fn driver(&self) -> Result<Box<dyn Driver>> {
        (self.recipe.start)(&self.context)
    }

    pub fn first_scan(&self) -> Result<Scan> {
        self.scan()
    }

    pub fn scan(&self) -> Result<Scan> {
        self.driver()?.scan()
    }

    pub(super) fn opener(&self, endpoint: Endpoint, request: Request) -> Result<Opener> {
        self.driver()?.opener(endpoint, request)
    }

    pub fn formats(&self, endpoint: Endpoint) -> Result<Vec<SpecRange>> {
        self.driver()?.formats(&endpoint)
    }

    pub fn set_volume(&self, endpoint: Endpoint, volume: Volume) -> Result<()> {
        self.driver()?.set_volume(&endpoint, volume)
    }

    pub fn stop(&self) {}
}
