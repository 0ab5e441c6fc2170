import { defineDnfModule } from './support/rpm/dnf-module.ts';

export default defineDnfModule('yum');
