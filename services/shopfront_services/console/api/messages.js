// The API's messages, as far as the console reads them. JSON leaves out every field that is 0 or empty.

/** @typedef {Record<string, number | undefined>} Values  by criterion */
/** @typedef {Record<string, unknown>} Fields  of a message that is only passed on */
/** @typedef {{rule: string, description: string}} Violation */

/**
 * @typedef {object} Schedule
 * @property {string} name
 * @property {string} [displayName]
 * @property {Preference} [preference]
 * @property {{timeLimit?: string, criteria?: string[]}} [options]
 * @property {ImportOptions} [importOptions]
 * @property {string} [freezeDuration]
 * @property {number} [maxVersions]
 * @property {Version} [published]
 * @property {string} [instance]
 * @property {string} etag
 * @property {string} revision
 * @property {string} updateTime
 */

/**
 * @typedef {object} Version
 * @property {string} name
 * @property {number} number
 * @property {string} instance
 * @property {string} plan
 * @property {Values} values
 * @property {number} [now]
 * @property {string} [nowTime]
 * @property {string} createTime
 * @property {string} [note]
 * @property {string} [summary]
 */

/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {string} displayName
 * @property {string} state
 * @property {Run} run
 * @property {number} [baseVersion]
 * @property {string} [basePlan]
 * @property {string} summary
 * @property {string[]} [importNotices]
 * @property {number} [publishedVersion]
 * @property {string} createTime
 */

/**
 * @typedef {object} Run
 * @property {string} name
 * @property {string} instance
 * @property {string} state
 * @property {RunOptions} options
 * @property {{fraction?: number, planCount?: number, bestValues?: Values, effort?: Effort}} [progress]
 * @property {Result} [result]
 * @property {string} [failure]
 * @property {boolean} [cancelRequested]
 * @property {number} [attempt]
 * @property {number} [queuePosition]
 * @property {{notices?: string[], relaxedRules?: Violation[]}} [replan]
 */
/**
 * @typedef {object} RunOptions
 * @property {string[]} criteria
 * @property {string} timeLimit
 * @property {Preference} [preference]
 * @property {boolean} [deliveryFirst]
 */
/** @typedef {{searchDuration?: string}} Effort */

/**
 * @typedef {object} Result
 * @property {string[]} criteria
 * @property {string} [outcome]
 * @property {{name: string, values: Record<string, number>, reason?: string}[]} [plans]
 * @property {Violation[]} [violations]
 * @property {Violation[]} [relaxedRules]
 * @property {string[]} [notices]
 */

/**
 * Its lengths of time have 64 bits, which JSON writes as text.
 * @typedef {{job: string, completion?: number, delay?: string, tardiness?: string, baseTardiness?: string}} JobShift
 */
/**
 * @typedef {object} PlanChanges
 * @property {number} [newlyLateJobCount]
 * @property {number} [newlyOnTimeJobCount]
 * @property {{job: string, completion?: number, tardiness?: string}[]} [newlyLateJobs]
 * @property {{job: string, operation: string, fromMachine: string, toMachine: string}[]} [movedOperations]
 * @property {number} [movedOperationCount]
 * @property {Reassignment[]} [reassignedOperations]
 * @property {number} [reassignedOperationCount]
 */
/** @typedef {{job: string, operation: string, fromResources?: string[], toResources?: string[]}} Reassignment */
/**
 * @typedef {object} PlanDifference
 * @property {PlanChanges} [changes]
 * @property {JobShift[]} [shiftedJobs]
 * @property {number} [shiftedJobCount]
 * @property {string[]} [addedJobs]
 * @property {number} [addedJobCount]
 * @property {string[]} [removedJobs]
 * @property {number} [removedJobCount]
 * @property {number} [shiftedOperationCount]
 * @property {Values} values
 * @property {Values} baseValues
 */

/**
 * @typedef {object} DispatchEntry
 * @property {string} machine
 * @property {string} [resource]
 * @property {string} job
 * @property {string} operation
 * @property {string} task
 * @property {number} [start]
 * @property {number} [end]
 * @property {number} [duration]
 * @property {string[]} [resources]
 * @property {string} [family]
 * @property {boolean} [running]
 * @property {number} [due]
 * @property {boolean} [late]
 */

/**
 * @typedef {object} Offer
 * @property {number} [completion]
 * @property {{operation: string, machine: string, start: number, end: number, resources?: string[]}[]} operations
 * @property {JobShift[]} [harmedJobs]
 * @property {number} [harmedJobCount]
 * @property {number} [newlyLateJobCount]
 * @property {number} [shiftedOperationCount]
 */
/**
 * @typedef {object} PromiseAnswer
 * @property {Offer} [earliest]
 * @property {Offer} [expedited]
 * @property {boolean} [meetsWanted]
 * @property {Violation[]} [obstacles]
 * @property {string[]} [notices]
 */

/** @typedef {{cause: string, start?: number, end?: number, description: string}} Hold */
/** @typedef {{earliestCompletion?: number, chain?: Hold[]}} JobExplanation */

/** @typedef {{material: string, quantity: number}} MaterialQuantity */
/**
 * @typedef {object} OperationParts
 * @property {string} id
 * @property {{machine: string, duration?: number}[]} [options]
 * @property {{job?: string, operation?: string}[]} [after]
 * @property {MaterialQuantity[]} [consumes]
 * @property {MaterialQuantity[]} [produces]
 */
/** @typedef {OperationParts & Fields} Operation */
/** @typedef {{id: string, unordered?: boolean, operations: Operation[]} & Fields} Job */
/** @typedef {{arrival?: number, arrivalTime?: string, quantity?: number, assumed?: boolean}} Receipt */
/**
 * An instance without its jobs.
 * @typedef {object} InstanceHead
 * @property {{originTime?: string, unit?: string, timeZone?: string}} [clock]
 * @property {{id: string, receipts?: Receipt[]}[]} [materials]
 */

/** @typedef {{first?: number, second?: number, choice: string, strength?: number}} Answer */
/** @typedef {{label: string, values: number[]}} Alternative */
/** @typedef {{shape?: string, indifference?: number, preference?: number, sigma?: number}} PreferenceFunction */
/**
 * @typedef {object} Preference
 * @property {string[]} criteria
 * @property {{weights?: number[], profiles?: {levels: number[]}[]}} [rmp]
 * @property {{weights?: number[], functions?: PreferenceFunction[]}} [promethee]
 * @property {{judgments?: Answer[]}} [rbf]
 * @property {{weights?: number[]}} [weighted]
 */
/** @typedef {{acceptable?: boolean, doubts?: {judgment?: number, suggested: Answer}[]}} Consistency */
/** @typedef {{preference: Preference, unfittedAnswers?: number[], consistency?: Consistency}} Inference */
/** @typedef {{question?: {number: number, first?: number, second?: number}, inference: Inference}} Elicitation */
/**
 * @typedef {object} Ranking
 * @property {{index?: number, rank: number, reason: string}[]} alternatives
 * @property {{criterion: string, lowest?: number, highest?: number}[]} [weightRanges]
 */

/** @typedef {Record<string, string | Record<string, string> | undefined>} ImportOptions  by their names in JSON */
/** @typedef {{option: string, key?: string, value?: string}} ImportSetting */
/**
 * @typedef {object} ImportRemark
 * @property {string} description
 * @property {string} [place]
 * @property {string} [sheet]
 * @property {number} [row]
 * @property {string} [column]
 * @property {ImportSetting[]} [choices]
 */
/**
 * @typedef {object} ColumnReading
 * @property {string} letter
 * @property {string} [header]
 * @property {string} key
 * @property {string} [field]
 * @property {boolean} [inMatrix]
 * @property {boolean} [chosen]
 * @property {string} [proposedField]
 * @property {string[]} [samples]
 */
/** @typedef {{name: string, table: string, rowCount?: number, columns?: ColumnReading[]}} SheetReading */
/** @typedef {{name: string, description: string, fields?: {name: string, description: string}[]}} TableKind */
/**
 * @typedef {object} ImportReport
 * @property {SheetReading[]} [sheets]
 * @property {ImportRemark[]} [faults]
 * @property {ImportRemark[]} [notices]
 * @property {ImportOptions} [proposedOptions]
 * @property {{lines: string[], operationCount: number}} [summary]
 * @property {TableKind[]} [tableKinds]
 */
/** @typedef {{report: ImportReport, instance?: {displayName?: string}}} ImportPreview */
